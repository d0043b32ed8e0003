# Writes model_matrices.json: Rscript model_matrices.R > model_matrices.json
library(splines)
d <- data.frame(
  y = c(3.1, 4.7, 2.2, 8.9, 6.1, 5.5, 9.4, 7.3, 1.8, 6.6, 4.2, 8.1),
  x = c(1.5, 2, 3.5, 4, 5.5, 6, 7.5, 8, 9.5, 10, 11.5, 13),
  z = c(0.9, 0.1, 0.5, 0.3, 0.8, 0.2, 0.7, 0.4, 0.6, 0.15, 0.35, 0.55),
  k = rep(c(10, 2, 5), 4), a = rep(c("lo", "Mid", "hi"), each = 4), b = rep(c("p", "q"), 6))
d$a <- factor(d$a, c("hi", "lo", "Mid")); d$b <- factor(d$b)
formulas <- c(
  "y ~ 1", "y ~ x - 1", "y ~ -1 + x", "y ~ 0 + x + 1", "y ~ x - 0", "y ~ a", "y ~ 0 + a + b", "y ~ 0 + x + b + a",
  "y ~ a * b", "y ~ a:b", "y ~ 0 + a:b", "y ~ a + a:b", "y ~ b + a:b", "y ~ x:a", "y ~ x + x:a", "y ~ 0 + x + x:a",
  "y ~ x:a + b", "y ~ b:a + a + b", "y ~ a/x", "y ~ (a + b)/x", "y ~ a/b/x", "y ~ x %in% a", "y ~ a * b * x - a:b:x",
  "y ~ (x + z + b)^2", "y ~ (x + z + b)^3 - x:z", "y ~ (x + z):(a + b)", "y ~ x * (a + b)", "y ~ x:b + x:a:b",
  "y ~ . - k", "y ~ (. - a - b)^2", "y ~ x + x", "y ~ x:x", "y ~ x + z - z", "y ~ x - (z - 1)",
  "y ~ I(x^2) + I(x*z) + I(1/x) + I(-x^2) + I(2^-z) + I((x-1)/(z+2))", "y ~ I(x > 5) + I(a == \"lo\") + I((x > 5) * z)",
  "y ~ log(x) + log2(x) + log10(x) + log1p(z) + log(x, 3) + log(x, base = 5)", "y ~ sqrt(x) + exp(z) + asin(sqrt(z)) + abs(x - 6)",
  "y ~ I(x/1000000) + I(x * 0.00001) + I(x + 100000) + I(x + 1234.5)", "y ~ poly(x, 3)", "y ~ poly(x, 1)",
  "y ~ poly(x, degree = 2) * b", "y ~ poly(x, 3, raw = TRUE)", "y ~ poly(log(x), 2):poly(z, 2)", "y ~ factor(k) * x",
  "y ~ scale(x) + scale(z, scale = FALSE) + scale(k, center = FALSE)", "y ~ x + offset(log(z))",
  "y ~ ns(x, 3)", "y ~ ns(x)", "y ~ ns(log(x), df = 4) * b", "y ~ ns(x, knots = c(4, 9))", "y ~ 0 + ns(x, 4, intercept = TRUE)",
  "y ~ ns(x, 3, Boundary.knots = c(3, 10))", "y ~ bs(x)", "y ~ bs(x, df = 6)", "y ~ bs(x, knots = 6, degree = 1)",
  "y ~ bs(x, 4, degree = 2, Boundary.knots = c(3, 10))", "y ~ bs(x, knots = c(6, 6))",
  "y ~ sin(2 * pi * x/12) + cos(pi * x/6)", "y ~ I(pi * z^2) + I(-x %% 4) + factor(x %/% 5) + I(2 * x %% 3)",
  "y ~ cut(x, 3)", "y ~ cut(x, c(-Inf, 4, 8, Inf))", "y ~ 0 + cut(x, breaks = c(1.5, 6, 13), include.lowest = TRUE)",
  "y ~ cut(x, c(0, 6, 13), right = FALSE, include.lowest = TRUE)",
  "y ~ cut(1000 * x, c(0, 5999, 6001, 20000))", "y ~ cut(x, c(0, 5, 20), labels = c(\"low\", \"high\"))",
  "y ~ relevel(a, ref = \"lo\") * x", "y ~ relevel(factor(k), \"10\")", "y ~ relevel(a, 3)",
  "y ~ ifelse(x > 6, log(abs(x - 6)), 0)", "y ~ ifelse(x > 8, \"old\", ifelse(x > 4, \"Mid\", \"young\"))",
  "y ~ ifelse(b == \"p\", TRUE, FALSE)", "y ~ as.numeric(a) + as.numeric(x > 5) + as.numeric(z)")
coded <- function(text, coding) {
  options(contrasts = c(paste0("contr.", coding), "contr.poly"))
  m <- model.matrix(as.formula(text), d)
  list(formula = text, coding = coding, names = I(colnames(m)), checksums = I(unname(colSums(m * sqrt(1:12)))))
}
cases <- c(lapply(formulas, coded, "treatment"), lapply(c("y ~ a * b", "y ~ a * x", "y ~ 0 + a + b", "y ~ a/b"), coded, "sum"))
rows <- vapply(cases, jsonlite::toJSON, "", auto_unbox = TRUE, digits = I(12))
cat('{"data": ', jsonlite::toJSON(as.list(d)), ',\n"cases": [\n', paste(rows, collapse = ",\n"), "\n]}\n", sep = "")
