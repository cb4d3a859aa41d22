# An image with the programs coordinator and worker, and nothing else. It has not been tested under Docker.
#
#     docker build -t tidegraph .
#     docker run --rm -v "$PWD:/data" --user "$(id -u)" tidegraph coordinator run graph.txt --out results
FROM golang:1.26.8-bookworm AS build
WORKDIR /source
COPY go.mod go.sum ./
RUN go mod download
COPY . .
# Local workers keep their sockets in /tmp.
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /image/bin/ ./cmd/coordinator ./cmd/worker && mkdir -m 1777 /image/tmp

FROM scratch
COPY --from=build /image/ /
ENV PATH=/bin
WORKDIR /data
USER 65532:65532
CMD ["coordinator", "--help"]
