# Writes the R files beside it, from made-up numbers: Rscript make_r_files.R
weeks <- data.frame(
  date = as.Date("2025-01-11") + 7 * (0:3),
  region = factor(c("Süd", "Süd", "Süd", "Nord")),
  cases = c(40L, NA, 66L, 85L),
  estimate = c(1.234, 2.5, NA, 4)
)
weeks$parts <- I(list(1, 2:3, "a", NULL))
class(weeks) <- c("spec_tbl_df", "tbl_df", "tbl", "data.frame")
attr(weeks, "problems") <- new("externalptr")
saveRDS(weeks, "tibble.rds", compress = "xz")

days <- c("2025-03-29", "2025-03-30", "2025-03-31")
rome <- data.frame(time = as.POSIXct(days, tz = "Europe/Rome"), cases = 1:3)
Sys.setenv(TZ = "Asia/Tokyo")
local <- data.frame(time = as.POSIXct(days), cases = 1:3)
outbreak <- list(contacts = data.frame(from = c("x", "y")), weeks = weeks)
helper <- function(x) x + 1
save(helper, outbreak, rome, local, file = "workspace.RData", compress = "bzip2")

saveRDS(1:10, "vector.rds")
saveRDS(data.frame(row = 1:2e9), "vast.rds")  # R stores only the ends of such a sequence
