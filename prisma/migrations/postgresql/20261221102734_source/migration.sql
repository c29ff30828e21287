-- AlterTable
ALTER TABLE "Service" ADD COLUMN     "sourceSettings" TEXT;

-- AlterTable
ALTER TABLE "View" ADD COLUMN     "source" TEXT;
