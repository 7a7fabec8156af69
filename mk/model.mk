# The default estimator's loops are written to be vectorised.
VECTORISED := $(addprefix $(BUILD)/src/,dsp/kernels_%.o features/%.o model/%.o)
$(VECTORISED): ALL_CFLAGS += -O3 -ffp-contract=fast -fno-trapping-math -fopenmp-simd
