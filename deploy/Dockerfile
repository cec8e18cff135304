# From the root of the repository: docker build -f deploy/Dockerfile -t diffcurve .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION
# Without nodynamic the AVIF decoder would link the program against the C library.
RUN CGO_ENABLED=0 go build -tags nodynamic -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /diffcurve ./cmd/diffcurve \
    && go run ./internal/tools/release -notices /THIRD-PARTY-NOTICES.txt \
    && mkdir /data

FROM gcr.io/distroless/static-debian12:nonroot
COPY --from=build /diffcurve /THIRD-PARTY-NOTICES.txt /
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
ENV DIFFCURVE_LISTEN=:8080 DIFFCURVE_STORAGE=/data
VOLUME /data
EXPOSE 8080
ENTRYPOINT ["/diffcurve"]
CMD ["serve"]
