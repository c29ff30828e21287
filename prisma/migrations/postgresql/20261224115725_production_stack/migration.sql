-- AlterTable
ALTER TABLE "Snapshot" ADD COLUMN     "isFetched" BOOLEAN,
ADD COLUMN     "segmentId" TEXT;

-- AlterTable
ALTER TABLE "Investigation" ADD COLUMN     "expiresAt" DOUBLE PRECISION;

-- AlterTable
ALTER TABLE "Channel" ADD COLUMN     "silencedUntil" DOUBLE PRECISION NOT NULL DEFAULT 0;

-- CreateTable
CREATE TABLE "RangeSum" (
    "serviceId" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "start" DOUBLE PRECISION NOT NULL,
    "periodMs" INTEGER NOT NULL,
    "instance" TEXT NOT NULL,
    "dictionaryEpoch" INTEGER NOT NULL,
    "count" INTEGER NOT NULL,
    "contents" TEXT NOT NULL,
    "samples" BYTEA,
    "steps" BYTEA,

    CONSTRAINT "RangeSum_pkey" PRIMARY KEY ("serviceId","kind","start","periodMs","instance")
);

-- CreateTable
CREATE TABLE "OomKill" (
    "id" TEXT NOT NULL,
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "earliestAt" DOUBLE PRECISION NOT NULL,
    "at" DOUBLE PRECISION NOT NULL,
    "startedAt" DOUBLE PRECISION,
    "version" TEXT NOT NULL,
    "limitBytes" DOUBLE PRECISION,
    "source" TEXT NOT NULL,

    CONSTRAINT "OomKill_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "OomKillPin" (
    "killId" TEXT NOT NULL,
    "snapshotId" TEXT NOT NULL,

    CONSTRAINT "OomKillPin_pkey" PRIMARY KEY ("killId","snapshotId")
);

-- CreateTable
CREATE TABLE "PrometheusSource" (
    "serviceId" TEXT NOT NULL,
    "url" TEXT NOT NULL,
    "credentials" TEXT,
    "selector" TEXT NOT NULL,
    "instanceLabel" TEXT NOT NULL,
    "savedAt" DOUBLE PRECISION NOT NULL,
    "readFrom" DOUBLE PRECISION NOT NULL,
    "readUntil" DOUBLE PRECISION NOT NULL,
    "nextReadAt" DOUBLE PRECISION NOT NULL,
    "lastSuccessAt" DOUBLE PRECISION,
    "failures" INTEGER NOT NULL DEFAULT 0,
    "lastError" TEXT,
    "learned" TEXT NOT NULL DEFAULT '{}',

    CONSTRAINT "PrometheusSource_pkey" PRIMARY KEY ("serviceId")
);

-- CreateTable
CREATE TABLE "Segment" (
    "id" TEXT NOT NULL,
    "serviceId" TEXT NOT NULL,
    "folderId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "firstAt" DOUBLE PRECISION NOT NULL,
    "lastAt" DOUBLE PRECISION NOT NULL,
    "count" INTEGER NOT NULL,
    "size" DOUBLE PRECISION NOT NULL,
    "isLost" BOOLEAN NOT NULL DEFAULT false,
    "heldAt" DOUBLE PRECISION,
    "heldBytes" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "withdrawn" TEXT,
    "idEndings" TEXT NOT NULL,
    "times" BYTEA NOT NULL,

    CONSTRAINT "Segment_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ArchivedSeries" (
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "version" TEXT NOT NULL,
    "firstAt" DOUBLE PRECISION NOT NULL,
    "lastAt" DOUBLE PRECISION NOT NULL,
    "count" INTEGER NOT NULL,

    CONSTRAINT "ArchivedSeries_pkey" PRIMARY KEY ("serviceId","instance","kind","version")
);

-- CreateTable
CREATE TABLE "ArchiveFolder" (
    "id" TEXT NOT NULL,
    "serviceId" TEXT NOT NULL,
    "record" TEXT NOT NULL,

    CONSTRAINT "ArchiveFolder_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "ArchiveState" (
    "id" TEXT NOT NULL,
    "state" TEXT NOT NULL,

    CONSTRAINT "ArchiveState_pkey" PRIMARY KEY ("id")
);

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

-- AddForeignKey
ALTER TABLE "RangeSum" ADD CONSTRAINT "RangeSum_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "OomKill" ADD CONSTRAINT "OomKill_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "OomKillPin" ADD CONSTRAINT "OomKillPin_killId_fkey" FOREIGN KEY ("killId") REFERENCES "OomKill"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "OomKillPin" ADD CONSTRAINT "OomKillPin_snapshotId_fkey" FOREIGN KEY ("snapshotId") REFERENCES "Snapshot"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "PrometheusSource" ADD CONSTRAINT "PrometheusSource_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Segment" ADD CONSTRAINT "Segment_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "ArchivedSeries" ADD CONSTRAINT "ArchivedSeries_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;
