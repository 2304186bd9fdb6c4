"""VHDL's names for a core, whose own name need be legal only in Verilog."""

import re

# The reserved words of IEEE 1076-2019, and the libraries, packages and types that our package itself names.
_TAKEN = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin block body
buffer bus case component configuration constant context cover default disconnect downto else elsif end entity
exit fairness file for force function generate generic group guarded if impure in inertial inherit inout is
label library linkage literal loop map mod nand new next nor not null of on open or others out package
parameter port postponed private procedure process property protected pure range record register reject
release rem report restrict restrict_guarantee return rol ror select sequence severity shared signal sla sll
sra srl strong subtype then to transport type unaffected units until use variable view vmode vpkg vprop vunit
wait when while with xnor xor
ieee natural std std_logic std_logic_1164 std_logic_vector work
"""


def stem(name: str) -> str:
    """The start of the package's and the constants' names: a letter first, and no `_` doubled or last."""
    plain = "_".join(filter(None, name.split("_")))
    return plain if plain[:1].isalpha() else f"core_{plain}".rstrip("_")


def component(name: str) -> str:
    """Tools bind a component to the module by its name, so an illegal one becomes an extended identifier."""
    is_legal = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name) and name.lower() not in _TAKEN.split()
    return name if is_legal else f"\\{name}\\"
