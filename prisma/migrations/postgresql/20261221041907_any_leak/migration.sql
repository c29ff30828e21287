-- AlterTable
ALTER TABLE "Rule" ADD COLUMN     "anyLeak" BOOLEAN NOT NULL DEFAULT true;
