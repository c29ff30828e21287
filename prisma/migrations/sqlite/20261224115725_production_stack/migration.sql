-- AlterTable
ALTER TABLE "Snapshot" ADD COLUMN "isFetched" BOOLEAN;
ALTER TABLE "Snapshot" ADD COLUMN "segmentId" TEXT;

-- AlterTable
ALTER TABLE "Investigation" ADD COLUMN "expiresAt" REAL;

-- CreateTable
CREATE TABLE "RangeSum" (
    "serviceId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "start" REAL NOT NULL,
    "periodMs" INTEGER NOT NULL,
    "instance" TEXT NOT NULL,
    "dictionaryEpoch" INTEGER NOT NULL,
    "count" INTEGER NOT NULL,
    "contents" TEXT NOT NULL,
    "samples" BLOB,
    "steps" BLOB,

    PRIMARY KEY ("serviceId", "kind", "start", "periodMs", "instance"),
    CONSTRAINT "RangeSum_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "OomKill" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "earliestAt" REAL NOT NULL,
    "at" REAL NOT NULL,
    "startedAt" REAL,
    "version" TEXT NOT NULL,
    "limitBytes" REAL,
    "source" TEXT NOT NULL,
    CONSTRAINT "OomKill_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "OomKillPin" (
    "killId" TEXT NOT NULL,
    "snapshotId" TEXT NOT NULL,

    PRIMARY KEY ("killId", "snapshotId"),
    CONSTRAINT "OomKillPin_killId_fkey" FOREIGN KEY ("killId") REFERENCES "OomKill" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "OomKillPin_snapshotId_fkey" FOREIGN KEY ("snapshotId") REFERENCES "Snapshot" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "PrometheusSource" (
    "serviceId" TEXT NOT NULL PRIMARY KEY,
    "url" TEXT NOT NULL,
    "credentials" TEXT,
    "selector" TEXT NOT NULL,
    "instanceLabel" TEXT NOT NULL,
    "savedAt" REAL NOT NULL,
    "readFrom" REAL NOT NULL,
    "readUntil" REAL NOT NULL,
    "nextReadAt" REAL NOT NULL,
    "lastSuccessAt" REAL,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "learned" TEXT NOT NULL DEFAULT '{}',
    CONSTRAINT "PrometheusSource_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Segment" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serviceId" TEXT NOT NULL,
    "folderId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "firstAt" REAL NOT NULL,
    "lastAt" REAL NOT NULL,
    "count" INTEGER NOT NULL,
    "size" REAL NOT NULL,
    "isLost" BOOLEAN NOT NULL DEFAULT false,
    "heldAt" REAL,
    "heldBytes" REAL NOT NULL DEFAULT 0,
    "withdrawn" TEXT,
    "idEndings" TEXT NOT NULL,
    "times" BLOB NOT NULL,
    CONSTRAINT "Segment_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "ArchivedSeries" (
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "firstAt" REAL NOT NULL,
    "lastAt" REAL NOT NULL,
    "count" INTEGER NOT NULL,

    PRIMARY KEY ("serviceId", "instance", "kind", "version"),
    CONSTRAINT "ArchivedSeries_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "ArchiveFolder" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "serviceId" TEXT NOT NULL,
    "record" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "ArchiveState" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "state" TEXT NOT NULL
);

-- RedefineTables
PRAGMA defer_foreign_keys=ON;
PRAGMA foreign_keys=OFF;
CREATE TABLE "new_Channel" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "name" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "minSeverity" TEXT NOT NULL,
    "services" TEXT NOT NULL,
    "sealed" TEXT NOT NULL,
    "createdAt" REAL NOT NULL,
    "busyUntil" REAL NOT NULL DEFAULT 0,
    "repeatAt" REAL NOT NULL DEFAULT 0,
    "silencedUntil" REAL NOT NULL DEFAULT 0,
    "lastAttemptAt" REAL,
    "lastError" TEXT
);
INSERT INTO "new_Channel" ("busyUntil", "createdAt", "id", "lastAttemptAt", "lastError", "minSeverity", "name", "repeatAt", "sealed", "services", "type") SELECT "busyUntil", "createdAt", "id", "lastAttemptAt", "lastError", "minSeverity", "name", "repeatAt", "sealed", "services", "type" FROM "Channel";
DROP TABLE "Channel";
ALTER TABLE "new_Channel" RENAME TO "Channel";
PRAGMA foreign_keys=ON;
PRAGMA defer_foreign_keys=OFF;

-- CreateIndex
CREATE INDEX "OomKill_serviceId_at_idx" ON "OomKill"("serviceId", "at");

-- CreateIndex
CREATE INDEX "OomKillPin_snapshotId_idx" ON "OomKillPin"("snapshotId");

-- CreateIndex
CREATE INDEX "Segment_serviceId_lastAt_idx" ON "Segment"("serviceId", "lastAt");

-- CreateIndex
CREATE INDEX "Segment_serviceId_instance_kind_firstAt_idx" ON "Segment"("serviceId", "instance", "kind", "firstAt");

-- CreateIndex
CREATE INDEX "Segment_heldAt_idx" ON "Segment"("heldAt");

-- CreateIndex
CREATE INDEX "Snapshot_serviceId_segmentId_capturedAt_idx" ON "Snapshot"("serviceId", "segmentId", "capturedAt");
