# Any Debian 12 or later will do as the base.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /src
RUN apt-get update && apt-get install -y --no-install-recommends make dpkg-dev
# Set-up comes before the sources, so that a change to them reuses this layer.
COPY mk/setup.mk mk/
COPY tools/setup tools/setup
RUN make -f mk/setup.mk setup
COPY . .
RUN make deb

FROM ${BASE}
# The package names the libraries that the program needs. curl is for the health check.
COPY --from=build /src/build/clavis_*.deb /tmp/
RUN groupadd --gid 10001 clavis \
    && useradd --uid 10001 --gid clavis --home-dir /data --shell /usr/sbin/nologin clavis \
    && install -d -o clavis -g clavis -m 750 /data \
    && apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        /tmp/clavis_*.deb ca-certificates curl \
    && apt-get clean \
    && rm -rf /var/lib/apt/lists/* /tmp/clavis_*.deb

ENV CLAVIS_LISTEN=0.0.0.0:8080 CLAVIS_DATA=/data
USER 10001:10001
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD curl --fail --silent --show-error --noproxy '*' "http://127.0.0.1:${CLAVIS_LISTEN##*:}/readyz"
ENTRYPOINT ["clavis"]
CMD ["serve"]
