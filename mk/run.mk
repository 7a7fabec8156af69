# `make run` starts the daemon on ./data. Choose another address with CLAVIS_LISTEN=HOST:PORT.
CLAVIS_LISTEN ?= 127.0.0.1:8080

.PHONY: run
run: setup
	@echo "Building $(BUILD)/clavis"
	+@$(SUBMAKE) -s $(BUILD)/example.wav
	@printf '\nOpen http://%s/ or, in another terminal:\n\n    curl --data-binary @%s %s/v1/analyses\n\n' \
		'$(CLAVIS_LISTEN)' "'$(abspath $(BUILD)/example.wav)'" '$(CLAVIS_LISTEN)'
	@CLAVIS_DATA="$${CLAVIS_DATA:-data}" exec $(BUILD)/clavis serve --listen '$(CLAVIS_LISTEN)'

$(BUILD)/example.wav: $(BUILD)/clavis
	$< example $@
