"""Names for the wires that Amaranth and Yosys number."""

import re
from collections import Counter

IDENTIFIER = re.compile(r"\\\S+ |(?<![\w'])[A-Za-z_]\w*")
NUMBERED = re.compile(r"\\\S*\$\S* |\b_\d+_\b")
ASSIGNMENT = re.compile(r"^\s*(?:assign (.+?) = |(\S.*?) <= |if )(.*)", re.M)
CONNECTION = re.compile(r"^ +\.(\\\S+ |\w+)\((.*)", re.M)


def _new_names(module: str) -> dict[str, str]:
    """A numbered wire on the way to `y_sum1` becomes `y_sum1_t1`, and a second `done` becomes `done_t1`."""
    readers: dict[str, str] = {}
    statements = [(a or b, rest) for a, b, rest in ASSIGNMENT.findall(module)] + CONNECTION.findall(module)
    for target, expression in statements:
        for name in NUMBERED.findall(expression) if target else ():
            readers.setdefault(name, IDENTIFIER.findall(target)[0])

    def stem(name: str) -> str:
        passed: set[str] = set()
        while name.startswith(("\\$", "\\port$", "_")) and name not in passed:
            passed.add(name)
            name = readers.get(name, "spare")
        return re.sub(r"\W+", "_", name.split("$")[0]).strip("_") or "port"

    taken, counts, names = set(IDENTIFIER.findall(module)), Counter[str](), {}
    for name in dict.fromkeys(NUMBERED.findall(module)):
        new = base = stem(name)
        while new == base or new in taken:
            counts[base] += 1
            new = f"{base}_t{counts[base]}"
        names[name] = new
    return names


def _renamed(text: str, names: dict[str, str]) -> str:
    return NUMBERED.sub(lambda match: names.get(match[0], match[0]), text)


def name_wires(verilog: str) -> str:
    """Yosys's Verilog, in which each module comes before those that it holds, with no `$` in any name."""
    modules = re.split(r"^(?=module )", verilog, flags=re.M)[1:]
    inner: dict[str, dict[str, str]] = {}

    def connect(instance: re.Match[str]) -> str:
        ports = inner[instance[1]]
        return CONNECTION.sub(lambda match: f"    .{_renamed(match[1], ports)}({match[2]}", instance[0])

    for index in reversed(range(len(modules))):
        module = re.sub(r"^  (\w+) .* \(\n(?:    \..*\n)+", connect, modules[index], flags=re.M)
        names = inner[IDENTIFIER.findall(module.partition("(")[0])[1]] = _new_names(module)
        modules[index] = _renamed(module, names)
    return "".join(modules)
