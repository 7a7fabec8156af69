$(BUILD)/dump-features: $(BUILD)/tools/train/dump_features.o $(BUILD)/libclavis.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) $^ $(LIB_LDLIBS) -o $@
