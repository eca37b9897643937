#pragma once

/* 2^64 over the golden ratio: a product with it has every bit of the other factor mixed into its upper half.
 */
#define HASH_MULTIPLIER 0x9E3779B97F4A7C15U
