/* Any sequence of public calls, against a model. The input is the script. */
#include "../support/model.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    play_script(data, size);
    return 0;
}
