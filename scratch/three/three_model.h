/* The bit-accurate model of the core three. Compile three_model.c as C99; C++ can call it too.
 * It allocates nothing, and uses no floating point and no compiler extension.
 * Made by allpass. This file belongs to whoever generated it. */

#ifndef ALLPASS_THREE_MODEL_H
#define ALLPASS_THREE_MODEL_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define THREE_MODEL_INPUT_LANES 1 /* sample */
#define THREE_MODEL_OUTPUT_LANES 3 /* band1, band2, band3 */
#define THREE_MODEL_MAX_OUTPUTS 1 /* that one input can give */

typedef struct {
    int64_t data[THREE_MODEL_OUTPUT_LANES]; /* the lanes of m_axis_tdata, 24 bits each */
    int flag; /* m_axis_tuser: 1 if a lane was clipped, or the state overflowed */
} three_model_output;

typedef int64_t three_model_value;

struct three_model_stage1 {
    uint32_t steps;
    three_model_value band1_state_past[1];
    three_model_value low1_state_past[1];
    three_model_value band2_state_past[1];
    three_model_value low2_state_past[1];
    three_model_value band3_state_past[1];
    three_model_value low3_state_past[1];
    three_model_value band4_state_past[1];
    three_model_value low4_state_past[1];
    three_model_value band5_state_past[1];
    three_model_value low5_state_past[1];
};

/* The state of one channel. The core has 1. Its members are private. */
typedef struct {
    struct three_model_stage1 stage1;
} three_model;

/* Does what rst does. A model that is all zero bytes, as a static one starts, is reset already. */
void three_model_reset(three_model *model);

/* Takes one input: the lanes of s_axis_tdata, of which only the low 24 bits count, and the tuning code,
 * which this fixed filter ignores. Writes the outputs that it gives, and returns how many there are. */
int three_model_step(
    three_model *model,
    const int32_t in[THREE_MODEL_INPUT_LANES],
    int32_t code,
    three_model_output out[THREE_MODEL_MAX_OUTPUTS]);

#ifdef __cplusplus
}
#endif

#endif
