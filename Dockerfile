# The full image has the compiler and headers that the optional `kerberos` package may need.
FROM node:24-bookworm AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
COPY tools/bootstrap.mjs tools/
COPY src src
# `npm ci` builds dist too. npm would drop `kerberos` in silence, so the last step checks for it.
RUN npm ci --no-audit --no-fund \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && node -e "require('kerberos')"

FROM node:24-bookworm-slim
RUN apt-get update \
  && apt-get install -y --no-install-recommends libgssapi-krb5-2 \
  && rm -rf /var/lib/apt/lists/*
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY connector.schema.json ./
COPY connectors connectors
RUN chmod +x dist/cli/main.js && ln -s /app/dist/cli/main.js /usr/local/bin/kafka-hdfs-sink
# The image's `node` user, by number, so that Kubernetes can check runAsNonRoot.
USER 1000:1000
EXPOSE 9464
ENTRYPOINT ["kafka-hdfs-sink"]
CMD ["--help"]
