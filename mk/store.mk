APP_PACKAGES += libdeflate
BUILD_DEBS += libdeflate-dev
TEST_DEBS += postgresql

$(BUILD)/src/store/migrate.o: $(wildcard migrations/*/*.sql)
