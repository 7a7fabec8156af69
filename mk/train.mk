# `make train CORPUS=DIR` retrains the default estimator from the labelled MIDI sets in DIR, and
# writes src/model/weights. If interrupted, it goes on from what TRAIN_WORK holds.
TRAIN_WORK ?= $(BUILD)/train
TRAIN_DEBS := python3 python3-venv libfluidsynth3 musescore-general-soundfont-lossless \
	timgm6mb-soundfont espeak-ng
# PyTorch is large, so it stays out of the environment that tests and linters use.
TRAIN_VENV := $(BUILD)/train-venv

.PHONY: train
train:
	@test -n '$(CORPUS)' || { echo 'Name the corpus: CORPUS=DIR (see docs/model.md)' >&2; false; }
	@$(call install_with_build,$(TRAIN_DEBS),$(PYTHON) espeak-ng)
	+@$(SUBMAKE) -s VENV=$(TRAIN_VENV) $(TRAIN_VENV)/train.installed $(BUILD)/dump-features
	prlimit --data=8000000000 $(TRAIN_VENV)/bin/python -B -m tools.train '$(CORPUS)' \
		'$(TRAIN_WORK)' $(BUILD)/dump-features $(TRAIN_FLAGS)

$(BUILD)/dump-features: $(BUILD)/tools/train/dump_features.o $(BUILD)/libclavis.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIB_LDLIBS) -o $@
