module github.com/diffcurve/diffcurve

go 1.26
