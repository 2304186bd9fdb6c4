"""Each structure in Python's integers, written from `docs/fixed-point.md` and not from the networks."""

import numpy as np

MIXES = {
    "allpass": lambda r, y: [2 * y],
    "sum-difference": lambda r, y: [r + y, r - y],
    "difference-sum": lambda r, y: [r - y, r + y],
    "quadrature": lambda r, y: [2 * r, 2 * y],
}
"""Twice each lane."""


def rounded(total, bits):
    return (total + (1 << bits >> 1)) >> bits


def integer_rows(rows, F):
    return [[int(value * 2**F) for value in row] for row in rows]


def real_allpass(core, c, X, codes):
    """Y and its flags, in the gathering or the direct structure."""
    F, T, limit = core.weight_bits, core.tune_fraction_bits, 1 << (core.state_bits - 1)
    C, N = integer_rows(c, F), len(c[0])
    X, Y, flags, hold = [0] * N + X, [0] * N, [], 0
    for k, code in enumerate(np.clip(codes, *core.code_range).tolist(), N):
        m = [1 << F, code << (F - T)]
        while len(m) < len(C):
            m.append(rounded(m[-1] * m[1], F))
        d = [X[k - N + n] - Y[k - n] for n in range(1, N + 1)]
        if core.structure == "direct":
            total = dot([rounded(dot(column, m), F) for column in zip(*C, strict=True)], d)
        else:
            total = dot(C[0], d) + dot(m[1:], [rounded(dot(row, d), F) for row in C[1:]])
        U = X[k - N] + rounded(total, F)
        flags.append(hold > 0 or not -limit <= U < limit)
        Y.append(0 if hold else (U + limit) % (2 * limit) - limit)
        hold = hold - 1 if hold else N * flags[-1]
    return Y[N:], flags


def dot(first, second):
    return sum(a * b for a, b in zip(first, second, strict=False))


def complex_lanes(core, Xr, Xi):
    F, (cos, sin), allpass = core.weight_bits, core.rotation_words, core.design.allpasses[0]
    (Cr, Ci), N = integer_rows(allpass.c + allpass.c_imag, F), allpass.order
    Xr, Xi, Yr, Yi = [0] * N + Xr, [0] * N + Xi, [0] * N, [0] * N
    for k in range(N, len(Xr)):
        for X, Y, other_X, other_Y, sign in ((Xr, Yr, Xi, Yi, 1), (Xi, Yi, Xr, Yr, -1)):
            own = dot(Cr, [X[k - N + n] - Y[k - n] for n in range(1, N + 1)])
            crossed = dot(Ci, [other_X[k - N + n] + other_Y[k - n] for n in range(1, N + 1)])
            Y.append(X[k - N] + rounded(own + sign * crossed, F))
    return [
        [rounded(rounded(total, F), core.guard_bits) for total in (cos * r - sin * i, sin * r + cos * i)]
        for r, i in zip(Yr[N:], Yi[N:], strict=True)
    ]


def by_oracle(core, x, codes):
    """A row for each output of one channel: its lanes and its flag."""
    design, G = core.design, core.guard_bits
    X = [[value << G for value in column] for column in np.reshape(x, (len(x), -1)).T.tolist()]
    codes, c = np.broadcast_to(codes, len(x)), design.allpasses[0].c
    if design.is_complex:
        lanes, flags = complex_lanes(core, *X), [False] * len(x)
    elif core.rate == "interpolate":
        low, high = X[0], X[1] if core.input_bands == 2 else [0] * len(x)
        Y, _ = real_allpass(core, [c[0][1::2]], [a + b for a, b in zip(low, high, strict=True)], codes)
        R = [0] * (design.order // 2 - 1) + [a - b for a, b in zip(low, high, strict=True)]
        lanes, flags = (
            [[rounded(v, G)] for pair in zip(Y, R, strict=False) for v in pair],
            [False] * 2 * len(x),
        )
    else:
        (Y, flags), *second = (real_allpass(core, each.c, X[0], codes) for each in design.allpasses)
        R = second[0][0] if second else [0] * round(design.delay) + X[0]
        flags = np.logical_or(flags, second[0][1]).tolist() if second else flags
        lanes = [[rounded(v, G + 1) for v in MIXES[design.layout](r, y)] for r, y in zip(R, Y, strict=False)]
    limit = 1 << (core.output_bits - 1)
    clipped = [[min(max(v, -limit), limit - 1) for v in row] for row in lanes]
    rows = [[*kept, int(flag or kept != row)] for kept, row, flag in zip(clipped, lanes, flags, strict=True)]
    return rows[:: 2 if core.rate == "decimate" else 1]


def section(c, X, F):
    """A fixed section: the integrator form if its poles crowd at z = 1 or -1, else the direct one."""
    N, one = len(c), 1 << F
    (C,) = integer_rows([c], F)
    if N != 2 or 0 in C or not 0 < 64 * (one - abs(C[0]) + C[1]) < one:
        X, Y = [0] * N + X, [0] * N
        for k in range(N, len(X)):
            Y.append(X[k - N] + rounded(dot(C, [X[k - N + n] - Y[k - n] for n in range(1, N + 1)]), F))
        return Y[N:]
    s = 1 if C[0] < 0 else -1
    D, K = one - C[1], one + s * C[0] + C[1]
    m = -round(np.log2(K / max(D, (K * one) ** 0.5)))
    B, L, Y = 0, 0, []
    for x in X:
        before, B = B, s * B + rounded(D * (x - s * B) - s * (K << m) * L, F)
        L = s * L + rounded(B, m)
        Y.append(x - B - s * before)
    return Y


def branch_output(branch, X, F, step):
    """With `step` 2, that of B, where the branch is z^-delay B(z^2)."""
    X = ([0] * (branch.delay // step) + X)[: len(X)]
    for each in branch.sections:
        X = section(each.c[0][step - 1 :: step], X, F)
    return [branch.sign * value for value in X]


def cascade_by_oracle(core, x):
    """A row for each output of a fixed core in sections: its lanes, before they saturate."""
    G, F, stages = core.guard_bits, core.weight_bits, core.design.stages
    X = [value << G for value in x]
    if core.rate == "interpolate":
        for stage in stages[::-1]:
            even, odd = (branch_output(each, X, F, 2) for each in sorted(stage, key=lambda b: b.delay % 2))
            X = [value for pair in zip(even, odd, strict=True) for value in pair]
        return [[rounded(value, G)] for value in X]
    for stage in stages:
        if core.rate == "decimate":
            phases = X[::2], ([0, *X])[: len(X) : 2]
            Y, R = (branch_output(each, phases[each.delay % 2], F, 2) for each in stage)
        else:
            Y, R = (branch_output(each, X, F, 1) for each in stage)
        X = [rounded(r + y, 1) for r, y in zip(R, Y, strict=True)]
    mix, count = MIXES[core.design.layout], len(core.output_lanes)
    return [[rounded(value, G + 1) for value in mix(r, y)[:count]] for r, y in zip(R, Y, strict=True)]


def reflection_section(core, c, X, codes):
    """Y and its flags, for a tunable section whose polynomials are its reflection coefficients."""
    F, T, limit = core.weight_bits, core.tune_fraction_bits, 1 << (core.state_bits - 1)
    C, N = integer_rows(c, F), len(c[0])
    X, Y, flags, hold = [0] * N + X, [0] * N, [], 0
    for k, code in enumerate(np.clip(codes, *core.code_range).tolist(), N):
        m = [1 << F, code << (F - T)]
        while len(m) < len(C):
            m.append(rounded(m[-1] * m[1], F))
        K = [rounded(dot(column, m), F) for column in zip(*C, strict=True)]
        t = rounded(K[0] * (X[k - 1] - Y[k - 1]), F) if N == 2 else 0
        U = X[k - N] + t + rounded(K[-1] * (X[k] - Y[k - N] + t), F)
        flags.append(hold > 0 or not -limit <= U < limit)
        Y.append(0 if hold else (U + limit) % (2 * limit) - limit)
        hold = hold - 1 if hold else N * flags[-1]
    return Y[N:], flags


def tunable_sections_by_oracle(core, x, codes):
    """The lanes of a tunable pair in sections, before they saturate, and whether a section is flagged."""
    G, outputs, flags = core.guard_bits, [], np.zeros(len(x), bool)
    for branch in core.design.branches:
        X = ([0] * branch.delay + [value << G for value in x])[: len(x)]
        for each in branch.sections:
            X, own = reflection_section(core, each.c, X, codes)
            flags |= own
        outputs.append(X)
    return [[rounded(r + y, G + 1), rounded(r - y, G + 1)] for y, r in zip(*outputs, strict=True)], flags
