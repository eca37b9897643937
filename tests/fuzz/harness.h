/* What the libFuzzer targets share. Beside crashes, leaks and slowness, they look for broken promises. */
#pragma once

#include "igeskit/core.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

/* One thread, and limits low enough that what they allow is quick. */
const ik_context *fuzz_context(void);
void require(bool condition, const char *promise);
/* Whether the call succeeded. One that fails must have said why, and not have run out of memory. */
bool succeeded(ik_status status);
