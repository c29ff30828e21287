-- AlterTable
ALTER TABLE "Target" DROP COLUMN "claim",
DROP COLUMN "claimEndsAt";
