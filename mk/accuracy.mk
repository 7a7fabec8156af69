# `make accuracy CORPUS=DIR` measures the published methods and writes docs/accuracy.md. It renders
# the audio that it needs into ACCURACY_WORK, and goes on from there if interrupted.
ACCURACY_WORK ?= $(BUILD)/accuracy
ACCURACY_DEBS := python3 ffmpeg fluidsynth fluid-soundfont-gm

.PHONY: accuracy
accuracy:
	@test -n '$(CORPUS)' || { echo 'Name the corpus: CORPUS=DIR (see docs/accuracy.md)' >&2; false; }
	@$(call install_with_build,$(ACCURACY_DEBS),$(PYTHON) ffmpeg fluidsynth)
	+@$(SUBMAKE) -s all
	$(PYTHON) -B -m tools.accuracy --clavis $(BUILD)/clavis --corpus '$(CORPUS)' \
		--work '$(ACCURACY_WORK)' --pieces '$(TRAIN_WORK)/pieces' docs/accuracy.md
