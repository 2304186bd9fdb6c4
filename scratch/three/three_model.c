/* The bit-accurate model of the core three; see three_model.h.
 * Each word is an exact sum of products, rounded once: to nearest, with ties upwards.
 * Made by allpass. This file belongs to whoever generated it. */

#include "three_model.h"

#include <string.h>

typedef three_model_value value;

/* The low bits of an integer, as a signed word. */
static int64_t low_bits(int64_t integer, int bits)
{
    const int64_t sign = INT64_C(1) << (bits - 1);
    return ((integer & (2 * sign - 1)) ^ sign) - sign;
}

static int fits(value a, int bits)
{
    return a == low_bits(a, bits);
}

/* a / 2^shift. C leaves the shift of a negative number to the compiler, so there is none. */
static value rounded(value a, int shift)
{
    a += INT64_C(1) << (shift - 1);
    return a < 0 ? ~(~a >> shift) : a >> shift;
}

/* Saturates one output. */
static int give(const value *in, int flag, three_model_output *out)
{
    const int64_t limit = INT64_C(1) << 23;
    for (int lane = 0; lane < THREE_MODEL_OUTPUT_LANES; lane++) {
        if (fits(in[lane], 24)) {
            out->data[lane] = in[lane];
        } else {
            out->data[lane] = in[lane] < 0 ? -limit : limit - 1;
            flag = 1;
        }
    }
    out->flag = flag;
    return 1;
}

/* A step takes 1 input and gives 1 output. Returns how many outputs of the core follow from this input. */
static int stage1(three_model *model, const value *in, int flag, int32_t code, three_model_output *out)
{
    struct three_model_stage1 *s = &model->stage1;
    const uint32_t k = s->steps++;
    (void)k, (void)in, (void)code; /* not every filter needs them */

    /* x: sample, 24 bits, 0 of them fraction bits */
    value x = in[0];
    /* drive1: signal, 35 bits, 9 of them fraction bits */
    value drive1 = 33554432 * x - 65536 * s->low1_state_past[(k - 1) % 1]
        - 93967 * s->band1_state_past[(k - 1) % 1];
    drive1 = rounded(drive1, 16);
    /* band1: signal, 33 bits, 9 of them fraction bits */
    value band1 = 262144 * s->band1_state_past[(k - 1) % 1] + 5007 * drive1;
    band1 = rounded(band1, 18);
    /* band1_state: state, 33 bits, 9 of them fraction bits */
    value band1_state = 2 * band1 - s->band1_state_past[(k - 1) % 1];
    /* low1: signal, 34 bits, 9 of them fraction bits */
    value low1 = 65536 * s->low1_state_past[(k - 1) % 1] + 1287 * band1;
    low1 = rounded(low1, 16);
    /* low1_state: state, 34 bits, 9 of them fraction bits */
    value low1_state = 2 * low1 - s->low1_state_past[(k - 1) % 1];
    /* drive2: signal, 33 bits, 9 of them fraction bits */
    value drive2 = 65536 * low1 - 65536 * s->low2_state_past[(k - 1) % 1]
        - 93967 * s->band2_state_past[(k - 1) % 1];
    drive2 = rounded(drive2, 16);
    /* band2: signal, 33 bits, 9 of them fraction bits */
    value band2 = 262144 * s->band2_state_past[(k - 1) % 1] + 5007 * drive2;
    band2 = rounded(band2, 18);
    /* band2_state: state, 33 bits, 9 of them fraction bits */
    value band2_state = 2 * band2 - s->band2_state_past[(k - 1) % 1];
    /* low2: signal, 34 bits, 9 of them fraction bits */
    value low2 = 65536 * s->low2_state_past[(k - 1) % 1] + 1287 * band2;
    low2 = rounded(low2, 16);
    /* low2_state: state, 34 bits, 9 of them fraction bits */
    value low2_state = 2 * low2 - s->low2_state_past[(k - 1) % 1];
    /* all1: signal, 35 bits, 9 of them fraction bits */
    value all1 = 2097152 * x - 11585 * band1;
    all1 = rounded(all1, 12);
    /* drive3: signal, 27 bits, 9 of them fraction bits */
    value drive3 = 16384 * low2 - 16384 * s->low3_state_past[(k - 1) % 1]
        - 26429 * s->band3_state_past[(k - 1) % 1];
    drive3 = rounded(drive3, 14);
    /* band3: signal, 30 bits, 9 of them fraction bits */
    value band3 = 262144 * s->band3_state_past[(k - 1) % 1] + 39477 * drive3;
    band3 = rounded(band3, 18);
    /* band3_state: state, 30 bits, 9 of them fraction bits */
    value band3_state = 2 * band3 - s->band3_state_past[(k - 1) % 1];
    /* low3: signal, 34 bits, 9 of them fraction bits */
    value low3 = 16384 * s->low3_state_past[(k - 1) % 1] + 3259 * band3;
    low3 = rounded(low3, 14);
    /* low3_state: state, 34 bits, 9 of them fraction bits */
    value low3_state = 2 * low3 - s->low3_state_past[(k - 1) % 1];
    /* all3: signal, 34 bits, 9 of them fraction bits */
    value all3 = 4096 * low2 - 11585 * band3;
    all3 = rounded(all3, 12);
    /* mix2: signal, 35 bits, 9 of them fraction bits */
    value mix2 = all1 - low2;
    /* drive4: signal, 35 bits, 9 of them fraction bits */
    value drive4 = 16384 * mix2 - 16384 * s->low4_state_past[(k - 1) % 1]
        - 26429 * s->band4_state_past[(k - 1) % 1];
    drive4 = rounded(drive4, 14);
    /* band4: signal, 34 bits, 9 of them fraction bits */
    value band4 = 262144 * s->band4_state_past[(k - 1) % 1] + 39477 * drive4;
    band4 = rounded(band4, 18);
    /* band4_state: state, 34 bits, 9 of them fraction bits */
    value band4_state = 2 * band4 - s->band4_state_past[(k - 1) % 1];
    /* low4: signal, 35 bits, 9 of them fraction bits */
    value low4 = 16384 * s->low4_state_past[(k - 1) % 1] + 3259 * band4;
    low4 = rounded(low4, 14);
    /* low4_state: state, 35 bits, 9 of them fraction bits */
    value low4_state = 2 * low4 - s->low4_state_past[(k - 1) % 1];
    /* drive5: signal, 33 bits, 9 of them fraction bits */
    value drive5 = 16384 * low4 - 16384 * s->low5_state_past[(k - 1) % 1]
        - 26429 * s->band5_state_past[(k - 1) % 1];
    drive5 = rounded(drive5, 14);
    /* band5: signal, 33 bits, 9 of them fraction bits */
    value band5 = 262144 * s->band5_state_past[(k - 1) % 1] + 39477 * drive5;
    band5 = rounded(band5, 18);
    /* band5_state: state, 33 bits, 9 of them fraction bits */
    value band5_state = 2 * band5 - s->band5_state_past[(k - 1) % 1];
    /* low5: signal, 35 bits, 9 of them fraction bits */
    value low5 = 16384 * s->low5_state_past[(k - 1) % 1] + 3259 * band5;
    low5 = rounded(low5, 14);
    /* low5_state: state, 35 bits, 9 of them fraction bits */
    value low5_state = 2 * low5 - s->low5_state_past[(k - 1) % 1];
    /* all4: signal, 36 bits, 9 of them fraction bits */
    value all4 = 4096 * mix2 - 11585 * band4;
    all4 = rounded(all4, 12);
    /* out_band1: output, 25 bits, 0 of them fraction bits */
    value out_band1 = all3;
    out_band1 = rounded(out_band1, 9);
    /* out_band2: output, 26 bits, 0 of them fraction bits */
    value out_band2 = low5;
    out_band2 = rounded(out_band2, 9);
    /* out_band3: output, 26 bits, 0 of them fraction bits */
    value out_band3 = all4 - low5;
    out_band3 = rounded(out_band3, 9);
    s->band1_state_past[k % 1] = band1_state;
    s->low1_state_past[k % 1] = low1_state;
    s->band2_state_past[k % 1] = band2_state;
    s->low2_state_past[k % 1] = low2_state;
    s->band3_state_past[k % 1] = band3_state;
    s->low3_state_past[k % 1] = low3_state;
    s->band4_state_past[k % 1] = band4_state;
    s->low4_state_past[k % 1] = low4_state;
    s->band5_state_past[k % 1] = band5_state;
    s->low5_state_past[k % 1] = low5_state;

    const value given[] = {out_band1, out_band2, out_band3};
    int count = 0;
    count += give(&given[0], flag, &out[count]);
    return count;
}

void three_model_reset(three_model *model)
{
    memset(model, 0, sizeof *model);
}

int three_model_step(
    three_model *model,
    const int32_t in[THREE_MODEL_INPUT_LANES],
    int32_t code,
    three_model_output out[THREE_MODEL_MAX_OUTPUTS])
{
    value samples[THREE_MODEL_INPUT_LANES];
    for (int lane = 0; lane < THREE_MODEL_INPUT_LANES; lane++)
        samples[lane] = low_bits(in[lane], 24);
    return stage1(model, samples, 0, code, out);
}
