# Usage: Rscript r.R workshop-visits.csv > r.txt
# Each line is a column, an order, and the forecast and its upper 95% limit 1, 2, 6 and 12 periods ahead.
visits <- read.csv(commandArgs(trailingOnly = TRUE)[1])
orders <- c("100000", "001000", "101000", "200000", "010000", "011000", "110000", "111000", "210000",
            "012000", "211000", "112000", "212000", "310000", "022000", "011011", "100100", "111101")
for (column in 2:3) for (text in orders) {
  o <- as.integer(strsplit(text, "")[[1]])
  fit <- try(forecast::Arima(ts(visits[[column]], frequency = 12), order = o[1:3], seasonal = o[4:6]))
  if (inherits(fit, "try-error")) next
  f <- forecast::forecast(fit, h = 12, level = 95)
  ahead <- c(1, 2, 6, 12)
  cat(column, o, sprintf("%.3f", rbind(f$mean[ahead], f$upper[ahead])), fill = 200)
}
