# The web page and the OpenAPI document are compiled into the program.
$(BUILD)/src/web/page.o: openapi.yaml $(wildcard src/web/*.html src/web/assets/*)
