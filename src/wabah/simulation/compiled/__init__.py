"""The compiled integrator: the rates and a Runge-Kutta method as one LLVM module, one run to a SIMD lane."""
