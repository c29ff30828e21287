-- CreateTable
CREATE TABLE "Agent" (
    "serviceId" TEXT NOT NULL,
    "instance" TEXT NOT NULL,
    "seenAt" REAL NOT NULL,
    "maxPauseMs" REAL NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'idle',
    "requestId" TEXT NOT NULL DEFAULT '',
    "askedBy" TEXT NOT NULL DEFAULT '',
    "changedAt" REAL NOT NULL DEFAULT 0,
    "error" TEXT,
    "snapshotId" TEXT,
    "pauseMs" REAL,

    PRIMARY KEY ("serviceId", "instance"),
    CONSTRAINT "Agent_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
