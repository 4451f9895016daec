/* Vector instructions chosen at run time. */
#ifndef WH_FEM_ALGEBRA_SIMD_H
#define WH_FEM_ALGEBRA_SIMD_H

/* Compiles a function, with what is inlined into it, both for any processor and for those with AVX2 and fused
 * multiply-add. Its last digits then depend on the processor, as those of BLAS do. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WH_VECTORIZED                                                                                        \
  __attribute__((target_clones("arch=x86-64-v3", "default"), optimize("O3", "fp-contract=fast"), flatten))
#else
#define WH_VECTORIZED
#endif

/* Four numbers that arithmetic treats alike. A pointer to any four doubles may be cast to one. */
typedef double wh_quad __attribute__((vector_size(32), aligned(8), may_alias));

#endif
