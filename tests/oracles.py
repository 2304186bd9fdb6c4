"""Each structure in Python's integers, written from `docs/fixed-point.md` and not from the networks."""

import numpy as np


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
        mix = {
            "allpass": lambda r, y: [2 * y],
            "sum-difference": lambda r, y: [r + y, r - y],
            "difference-sum": lambda r, y: [r - y, r + y],
            "quadrature": lambda r, y: [2 * r, 2 * y],
        }[design.layout]
        lanes = [[rounded(v, G + 1) for v in mix(r, y)] for r, y in zip(R, Y, strict=False)]
    limit = 1 << (core.output_bits - 1)
    clipped = [[min(max(v, -limit), limit - 1) for v in row] for row in lanes]
    rows = [[*kept, int(flag or kept != row)] for kept, row, flag in zip(clipped, lanes, flags, strict=True)]
    return rows[:: 2 if core.rate == "decimate" else 1]
