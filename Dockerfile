ARG GO_IMAGE=golang:1.26-bookworm
ARG BASE_IMAGE=debian:bookworm-slim

FROM ${GO_IMAGE} AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev libx11-dev libxtst-dev make
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=unknown
RUN make build VERSION="$VERSION"

FROM ${BASE_IMAGE}
# Gnumeric is the demo's roster application, and opens real rosters that are spreadsheets.
RUN apt-get update \
    && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends \
        ca-certificates chromium chromium-sandbox coinor-cbc fonts-dejavu-core fonts-liberation gnumeric \
        libx11-6 libxtst6 openbox tesseract-ocr tini xclip xvfb \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --create-home limobot \
    && install -d -o limobot -g limobot /data \
    && install -d -m 1777 /tmp/.X11-unix
COPY --from=build /src/bin/limobot /src/bin/limobot-desktop /usr/local/bin/
COPY packaging/container/demo.yaml /etc/limobot/demo.yaml

USER 10001:10001
ENV HOME=/home/limobot LANG=C.UTF-8
# The volume holds limobot.yaml, the recipes and the data folder.
VOLUME /data
WORKDIR /data
EXPOSE 9477
HEALTHCHECK --interval=1m --timeout=10s --start-period=30s CMD ["limobot", "health"]
ENTRYPOINT ["tini", "-s", "--", "limobot"]
CMD ["serve"]
