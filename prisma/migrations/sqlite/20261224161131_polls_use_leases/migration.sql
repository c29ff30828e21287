-- RedefineTables
PRAGMA defer_foreign_keys=ON;
PRAGMA foreign_keys=OFF;
CREATE TABLE "new_Target" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serviceId" TEXT NOT NULL,
    "discoveryId" TEXT,
    "url" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "intervalSeconds" REAL NOT NULL,
    "options" TEXT NOT NULL,
    "credentials" TEXT,
    "paused" BOOLEAN NOT NULL DEFAULT false,
    "createdAt" REAL NOT NULL,
    "diagnosticEndsAt" REAL NOT NULL DEFAULT 0,
    "diagnosticSeconds" REAL NOT NULL DEFAULT 0,
    "nextPollAt" REAL NOT NULL,
    "lastPollAt" REAL,
    "lastSuccessAt" REAL,
    "firstFailureAt" REAL,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "durationMs" REAL,
    "learned" TEXT NOT NULL DEFAULT '{}',
    CONSTRAINT "Target_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Target_discoveryId_fkey" FOREIGN KEY ("discoveryId") REFERENCES "Discovery" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO "new_Target" ("createdAt", "credentials", "diagnosticEndsAt", "diagnosticSeconds", "discoveryId", "durationMs", "failures", "firstFailureAt", "id", "instance", "intervalSeconds", "lastError", "lastPollAt", "lastSuccessAt", "learned", "nextPollAt", "options", "paused", "serviceId", "url") SELECT "createdAt", "credentials", "diagnosticEndsAt", "diagnosticSeconds", "discoveryId", "durationMs", "failures", "firstFailureAt", "id", "instance", "intervalSeconds", "lastError", "lastPollAt", "lastSuccessAt", "learned", "nextPollAt", "options", "paused", "serviceId", "url" FROM "Target";
DROP TABLE "Target";
ALTER TABLE "new_Target" RENAME TO "Target";
CREATE INDEX "Target_nextPollAt_idx" ON "Target"("nextPollAt");
CREATE INDEX "Target_discoveryId_idx" ON "Target"("discoveryId");
CREATE UNIQUE INDEX "Target_serviceId_instance_key" ON "Target"("serviceId", "instance");
PRAGMA foreign_keys=ON;
PRAGMA defer_foreign_keys=OFF;
