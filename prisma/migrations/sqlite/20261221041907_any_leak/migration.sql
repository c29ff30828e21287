-- RedefineTables
PRAGMA defer_foreign_keys=ON;
PRAGMA foreign_keys=OFF;
CREATE TABLE "new_Rule" (
    "serviceId" TEXT NOT NULL,
    "id" TEXT NOT NULL,
    "type" TEXT NOT NULL,
    "threshold" REAL NOT NULL,
    "windowSeconds" INTEGER NOT NULL,
    "holdSeconds" INTEGER NOT NULL,
    "severity" TEXT NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "anyLeak" BOOLEAN NOT NULL DEFAULT true,
    "createdAt" REAL NOT NULL,

    PRIMARY KEY ("serviceId", "id"),
    CONSTRAINT "Rule_serviceId_fkey" FOREIGN KEY ("serviceId") REFERENCES "Service" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO "new_Rule" ("createdAt", "enabled", "holdSeconds", "id", "serviceId", "severity", "threshold", "type", "windowSeconds") SELECT "createdAt", "enabled", "holdSeconds", "id", "serviceId", "severity", "threshold", "type", "windowSeconds" FROM "Rule";
DROP TABLE "Rule";
ALTER TABLE "new_Rule" RENAME TO "Rule";
PRAGMA foreign_keys=ON;
PRAGMA defer_foreign_keys=OFF;
