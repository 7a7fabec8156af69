# `make accuracy CORPUS=DIR` measures the published methods and writes docs/accuracy.md.
# `make profiles CORPUS=DIR` retrains the profiles that trained-profiles ships with.
# Both render the audio they need into ACCURACY_WORK, and go on from there if interrupted.
ACCURACY_WORK ?= $(BUILD)/accuracy
ACCURACY_DEBS := python3 ffmpeg fluidsynth fluid-soundfont-gm timgm6mb-soundfont
ACCURACY = $(PYTHON) -B -m tools.accuracy --clavis $(BUILD)/clavis --corpus '$(CORPUS)' \
	--work '$(ACCURACY_WORK)'

.PHONY: accuracy profiles setup-accuracy
setup-accuracy:
	@test -n '$(CORPUS)' || { echo 'Name the corpus: CORPUS=DIR (see docs/accuracy.md)' >&2; false; }
	@$(call install_with_build,$(ACCURACY_DEBS),$(PYTHON) ffmpeg fluidsynth)
	+@$(SUBMAKE) -s all

accuracy: setup-accuracy
	$(ACCURACY) report docs/accuracy.md

profiles: setup-accuracy
	$(ACCURACY) profiles src/methods/trained_profiles/classical.profiles
