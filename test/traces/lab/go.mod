module tracelab

go 1.22
