/* The kernels two lanes wide, which every processor can run. */
#define WIDTH 2
#define KERNELS kernels_narrow
#if defined __x86_64__
#define KERNELS_NAME "SSE2"
#elif defined __aarch64__
#define KERNELS_NAME "NEON"
#else
#define KERNELS_NAME "scalar"
#endif

#include "plant-model/network/stepper_body.h"
