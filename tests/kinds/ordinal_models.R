# Writes ordinal_models.json: Rscript ordinal_models.R, from this folder.
library(ordinal)
d <- read.csv(file.path("..", "data_sets", "ratings.csv"), stringsAsFactors = TRUE)
d$satisfaction <- factor(d$satisfaction, c("Very dissatisfied", "Dissatisfied", "Neutral", "Satisfied", "Very satisfied"))
f <- satisfaction ~ wait + channel + solved + age
new <- data.frame(wait = 30, channel = "email", solved = "no", age = 40)

described <- function(m) {
  at <- predict(m, new, interval = TRUE)
  list(estimate = coef(m), std_error = sqrt(diag(vcov(m))), profile = c(t(confint(m))), aic = AIC(m), bic = BIC(m),
       ratios = drop1(m, test = "Chisq")$LRT[-1], chances = c(at$fit), low = c(at$lwr), high = c(at$upr))
}

# By brute force: each case's chances, when `extra` has a coefficient for each column of `splits`.
m <- clm(f, data = d); x <- model.matrix(m)$X[, -1]; y <- as.integer(d$satisfaction); own <- cbind(seq_along(y), y)
chances <- function(b, extra = x[, 0], splits = diag(4)) {
  bounds <- outer(-c(x %*% b[5:9]), b[1:4], "+") + extra %*% matrix(b[-(1:9)], ncol(extra), ncol(splits)) %*% t(splits)
  cbind(plogis(bounds), 1) - cbind(0, plogis(bounds))
}
rao <- function(extra, splits) {
  b <- c(coef(m), numeric(ncol(extra) * ncol(splits))); p <- chances(b, extra, splits)
  slopes <- numDeriv::jacobian(function(b) c(chances(b, extra, splits)), b)
  score <- colSums((slopes / c(p))[(y - 1) * length(y) + seq_along(y), ])
  sum(score * solve(crossprod(slopes / sqrt(c(p))), score))
}
pulls <- rowsum(numDeriv::jacobian(function(b) log(chances(b)[own]), coef(m)), d$age) %*% vcov(m)
mean_change <- function(b) {
  mean_at <- function(solved) sum(1:5 * diff(c(0, plogis(b[1:4] - sum(c(median(d$wait), 2:3 == which.max(table(d$channel)), solved, 0) * b[5:9])), 1)))
  mean_at(1) - mean_at(0)
}
small <- clm(satisfaction ~ wait + channel + solved, data = d); b <- c(coef(small), 0)
gradient <- numDeriv::grad(mean_change, b)[1:8]

jsonlite::write_json(list(
  logit = described(m), probit = described(clm(f, data = d, link = "probit")),
  weighted = described(clm(f, data = d, weights = wait)),
  offset = coef(clm(satisfaction ~ solved + offset(log(wait)), data = d)),
  parallel = sapply(list(1, 2:3, 4, 5), function(k) rao(scale(x[, k]), diag(4)[, -1])),
  curvature = rao(scale(d$wait)^2, matrix(1, 4)),
  clustered = sqrt(diag(crossprod(pulls)) * nrow(pulls) / (nrow(pulls) - 1)),
  without_each = sapply(1:40, function(case) clm(f, data = d[-case, ])$beta[["wait"]]),
  mean_change = mean_change(b) + c(0, -1, 1) * qnorm(0.975) * sqrt(c(gradient %*% vcov(small) %*% gradient))
), "ordinal_models.json", digits = 9, pretty = TRUE)
