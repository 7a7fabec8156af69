APP_PACKAGES += libdeflate
BUILD_DEBS += libdeflate-dev

$(BUILD)/src/store/migrate.o: $(wildcard migrations/*/*.sql)
