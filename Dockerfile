# Debian, because the lock on the data folder has no build for Alpine's musl.
FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY src src
RUN npm run build \
 && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
 && chmod +x dist/cli/main.js \
 && mkdir bin data \
 && ln -s ../dist/cli/main.js bin/antgate

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/bin bin
COPY package.json ./
COPY sql sql
COPY deploy deploy
# With no database URL, the embedded database is kept here.
COPY --from=build --chown=1000:1000 /app/data /data
WORKDIR /data
# The image's "node" user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
ENV NODE_ENV=production ANTGATE_HOST=0.0.0.0 ANTGATE_PORT=9180 PATH=/app/bin:$PATH
# As many garbage collector threads as there are cores, and not Node's four, which would crowd out checks on one.
ENV NODE_OPTIONS=--v8-pool-size=0
EXPOSE 9180
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.ANTGATE_PORT}/readyz`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["antgate"]
CMD ["serve"]
