# The web page and the OpenAPI document are compiled into the program.
$(BUILD)/src/web/page.o: openapi.yaml $(wildcard src/web/*.html src/web/assets/*)

# Retakes the README's picture with the recordings in FOLDER; the last by name is the one on show.
# The picture has Kimiko Ishizaka's public-domain recording of the Well-Tempered Clavier.
.PHONY: screenshot
screenshot: setup-test
	$(if $(FOLDER),,$(error Usage: make screenshot FOLDER=DIR))
	+@$(SUBMAKE) -s all
	CLAVIS_BINARY="$(abspath $(BUILD)/clavis)" $(PYTHON) tests/blackbox/screenshot.py docs/page.png \
		"$(FOLDER)"/*
