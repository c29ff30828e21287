-- CreateTable
CREATE TABLE "Agent" (
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "seenAt" DOUBLE PRECISION NOT NULL,
    "maxPauseMs" DOUBLE PRECISION NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'idle',
    "requestId" TEXT NOT NULL DEFAULT '',
    "askedBy" TEXT NOT NULL DEFAULT '',
    "changedAt" DOUBLE PRECISION NOT NULL DEFAULT 0,
    "error" TEXT,
    "snapshotId" TEXT,
    "pauseMs" DOUBLE PRECISION,

    CONSTRAINT "Agent_pkey" PRIMARY KEY ("serviceId","instance")
);

-- AddForeignKey
ALTER TABLE "Agent" ADD CONSTRAINT "Agent_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service"("id") ON DELETE CASCADE ON UPDATE CASCADE;
