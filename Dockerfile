# The current LTS line. CI reads it here, and tests the package on it.
ARG NODE=26

FROM node:${NODE}-bookworm AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts && npm rebuild better-sqlite3 esbuild
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts
# A server never loads Next.js's compiler and optional tools, source maps or SQLite's sources.
RUN rm -rf .next/cache node_modules/@next/swc-* node_modules/@img node_modules/sharp \
    node_modules/playwright* node_modules/@playwright \
    node_modules/next/dist/esm node_modules/next/dist/docs node_modules/better-sqlite3/deps \
    node_modules/better-sqlite3/build/Release/obj* node_modules/better-sqlite3/build/Release/*.a \
  && find .next node_modules -name '*.map' -type f -delete

FROM node:${NODE}-bookworm-slim
WORKDIR /opt/leakscope
COPY --from=build /src/package.json /src/next.config.js ./
COPY --from=build /src/node_modules node_modules
COPY --from=build /src/dist dist
COPY --from=build /src/.next .next
COPY --from=build /src/public public
COPY --from=build /src/prisma prisma
RUN ln -s /opt/leakscope/dist/cli.js /usr/local/bin/leakscope && install -d -o node -g node /data
USER node
ENV LEAKSCOPE_HOST=0.0.0.0 LEAKSCOPE_PORT=7060 LEAKSCOPE_DATA_DIR=/data
VOLUME /data
EXPOSE 7060
HEALTHCHECK --start-period=30s CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.LEAKSCOPE_PORT}/api/health`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["leakscope"]
CMD ["serve"]
