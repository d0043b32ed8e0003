# Writes count_models.json: Rscript count_models.R, from this folder.
read <- function(name) read.csv(file.path("..", "data_sets", paste0(name, ".csv")), stringsAsFactors = TRUE)
visits <- read("visits"); cars <- read("mtcars")
f <- visits ~ age + conditions + insured + distance
new <- data.frame(age = 70, conditions = 2, insured = factor("yes", c("no", "yes")), distance = 5)
ratio <- function(m, smaller) 2 * (logLik(m) - logLik(smaller))[1]

negative_binomial <- function(f, d, ...) {
  fit <- function(f) MASS::glm.nb(f, d, control = glm.control(1e-12, 200), ...)
  m <- fit(f)
  list(estimate = coef(m), std_error = sqrt(diag(vcov(m))), theta = m$theta, theta_error = m$SE.theta, aic = AIC(m), bic = BIC(m),
       deviance = m$deviance, null_deviance = m$null.deviance,
       ratios = sapply(labels(terms(f)), function(term) ratio(m, fit(update(f, paste(". ~ . -", term))))))
}

two_part <- function(fitter, dist, f = get("f", globalenv()), d = visits) {
  fit <- function(f) fitter(f, d, dist = dist, reltol = 1e-14)
  m <- fit(f)
  list(estimate = coef(m), std_error = sqrt(diag(vcov(m))), theta = m$theta, aic = AIC(m), bic = AIC(m, k = log(nrow(d))),
       prediction = predict(m, new), pearson = sum(resid(m, "pearson")^2),
       ratios = sapply(labels(terms(f)), function(term) ratio(m, fit(update(f, paste(". ~ . -", term))))))
}

firth <- function(f, d) {
  m <- glm(f, binomial, d, method = brglm2::brglmFit, type = "AS_mean", epsilon = 1e-12, maxit = 5000, slowit = 0.5)
  list(estimate = coef(m), std_error = sqrt(diag(vcov(m))), aic = AIC(m), deviance = m$deviance, null_deviance = m$null.deviance)
}

exposed <- visits ~ conditions + insured + offset(log(distance))
writeLines(jsonlite::toJSON(digits = I(8), auto_unbox = TRUE, pretty = TRUE, null = "null", list(
  negative_binomial = negative_binomial(breaks ~ wool + tension, read("warpbreaks")),
  negative_binomial_sqrt = negative_binomial(breaks ~ wool + tension, read("warpbreaks"), link = sqrt),
  negative_binomial_offset = negative_binomial(exposed, visits),
  hurdle_poisson = two_part(pscl::hurdle, "poisson"),
  hurdle_negative_binomial = two_part(pscl::hurdle, "negbin"),
  hurdle_offset = two_part(pscl::hurdle, "negbin", exposed),
  inflated_poisson = two_part(pscl::zeroinfl, "poisson"),
  inflated_negative_binomial = two_part(pscl::zeroinfl, "negbin"),
  firth_separated = firth(am ~ wt + qsec + gear, cars),
  firth_grouped = firth(cbind(Menarche, Total - Menarche) ~ Age, read("menarche"))
)), "count_models.json")
