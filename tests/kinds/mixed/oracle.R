# Writes each data set that models.json names, and prints lme4's and lmerTest's numbers for its model.
suppressMessages(library(lmerTest))
numbers <- lapply(jsonlite::read_json("models.json"), function(model) {
  data(list = model$data, package = model$package)
  write.csv(as.data.frame(get(model$data)), paste0(model$data, ".csv"), row.names = FALSE)
  d <- read.csv(paste0(model$data, ".csv"), stringsAsFactors = TRUE)
  d$.w <- if (is.null(model$weights)) 1 else d[[model$weights]]
  f <- as.formula(model$formula)
  linear <- is.null(model$family)
  m <- suppressMessages(if (linear) lmer(f, d, weights = .w, control = lmerControl("bobyqa")) else
    glmer(f, d, family = get(model$family)(model$link), control = glmerControl("bobyqa", tolPwrss = 1e-11)))
  table <- coef(summary(m))
  spread <- subset(as.data.frame(VarCorr(m)), is.na(var2) & grp != "Residual")
  effects <- as.data.frame(ranef(m))
  terms <- if (linear && nrow(table) > 1) car::Anova(m) else list(Chisq = numeric(), Df = numeric())
  list(estimate = table[, 1], std_error = table[, 2], df = table[, 3], log_likelihood = as.numeric(logLik(m)),
       aic = AIC(refitML(m)), sd = spread$sdcor, name = paste(spread$var1, "|", sub("[.][0-9]+$", "", spread$grp)),
       fitted = fitted(m), leverage = if (linear) hatvalues(m), f = terms$Chisq / terms$Df,
       # Beside an interaction with a number, lmerTest's Type II is not car's. In these balanced designs Type I is.
       f_df = if (linear) anova(m, type = if (max(0, attr(terms(m), "order")) > 1) 1 else 2)$DenDF,
       effects = sort(effects$condval), effect_errors = sort(effects$condsd), singular = isSingular(m))
})
cat(jsonlite::toJSON(numbers, digits = NA))
