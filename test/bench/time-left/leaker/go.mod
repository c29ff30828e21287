module leaker

go 1.23
