# `make install` puts the program, its man page and the library under $(DESTDIR)$(PREFIX), and
# `make uninstall` takes them away. `make deb` builds a Debian package of them in $(BUILD).
PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
MANDIR ?= $(PREFIX)/share/man
OBJCOPY ?= objcopy

VERSION := $(shell sed -n 's/.*define CLAVIS_VERSION "\(.*\)"/\1/p' include/clavis/clavis.h)
SONAME := libclavis.so.$(firstword $(subst ., ,$(VERSION)))
INSTALLED := $(BUILD)/clavis $(BUILD)/lib/libclavis.a $(BUILD)/lib/libclavis.so.$(VERSION)

# The library as one object in which only clavis_* is global, so that no inner name can clash with
# a caller's, whether it links statically or not.
$(BUILD)/lib/clavis.o: $(call objects,$(LIB_SOURCES))
	@mkdir -p $(@D)
	$(CC) -r -nostdlib $^ -o $@
	$(OBJCOPY) --wildcard --keep-global-symbol='clavis_*' $@

$(BUILD)/lib/libclavis.a: $(BUILD)/lib/clavis.o
	$(AR) rcs $@ $<

$(BUILD)/lib/libclavis.so.$(VERSION): $(BUILD)/lib/clavis.o
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME) $< $(LIB_LDLIBS) -o $@

.PHONY: install uninstall deb
install: $(INSTALLED)
	install -D -m 755 -t '$(DESTDIR)$(BINDIR)' $(BUILD)/clavis
	install -D -m 644 -t '$(DESTDIR)$(MANDIR)/man1' docs/clavis.1
	install -D -m 644 -t '$(DESTDIR)$(INCLUDEDIR)/clavis' include/clavis/clavis.h
	install -D -m 644 -t '$(DESTDIR)$(LIBDIR)' $(filter $(BUILD)/lib/%,$^)
	ln -sf libclavis.so.$(VERSION) '$(DESTDIR)$(LIBDIR)/$(SONAME)'
	ln -sf $(SONAME) '$(DESTDIR)$(LIBDIR)/libclavis.so'
	sed -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		-e 's|@LIBS@|$(strip $(LIB_LDLIBS))|' packaging/clavis.pc.in | \
		install -D -m 644 /dev/stdin '$(DESTDIR)$(LIBDIR)/pkgconfig/clavis.pc'
	@if [ -z '$(DESTDIR)' ] && [ "$$(id -u)" = 0 ]; then ldconfig || true; fi

uninstall:
	rm -f '$(DESTDIR)$(BINDIR)/clavis' '$(DESTDIR)$(MANDIR)/man1/clavis.1' \
		$(foreach file,libclavis.a libclavis.so $(SONAME) libclavis.so.$(VERSION) \
			pkgconfig/clavis.pc,'$(DESTDIR)$(LIBDIR)/$(file)')
	rm -rf '$(DESTDIR)$(INCLUDEDIR)/clavis'

deb:
	@$(call install_with_build,dpkg-dev,dpkg-deb dpkg-shlibdeps)
	+@$(SUBMAKE) -s $(INSTALLED)
	+@MAKE='$(MAKE)' packaging/debian/build.sh '$(BUILD)' $(VERSION)
