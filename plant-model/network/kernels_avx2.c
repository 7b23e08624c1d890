/* The kernels four lanes wide. This file alone is compiled for AVX2. */
#include "plant-model/network/kernels.h"

#ifdef __x86_64__
#define WIDTH 4
#define KERNELS kernels_avx2
#define KERNELS_NAME "AVX2"

#include "plant-model/network/stepper_body.h"
#endif
