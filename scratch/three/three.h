/* The formats of the core three. C99 or C++; it needs no library.
 * Made by allpass. This file belongs to whoever generated it. */

#ifndef ALLPASS_THREE_H
#define ALLPASS_THREE_H

#include <stdint.h>

#define THREE_DATA_BITS 24
#define THREE_OUTPUT_BITS 24
#define THREE_CHANNELS 1
#define THREE_LATENCY 354 /* clocks from an input to its output */
#define THREE_INTERVAL 117 /* clocks for each input */

#endif
