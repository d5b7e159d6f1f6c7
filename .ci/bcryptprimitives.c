/* Wine 8 lacks this library, without which no package that is written in Rust loads. */
#include <stddef.h>

unsigned char SystemFunction036(void *buffer, unsigned long length); /* RtlGenRandom */

__declspec(dllexport) int ProcessPrng(void *buffer, size_t length) {
    return SystemFunction036(buffer, length);
}
