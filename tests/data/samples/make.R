# Writes the R files in this folder: Rscript make.R
height <- c(20.25, 20.21, 22.61, 17.47, 20.1, 18.73)
mass <- c(59.34, 57.32, 64.74, 56.88, 70.01, 58.11)
plants <- data.frame(height, mass)

saveRDS(plants, "frame.rds")
saveRDS(plants, "frame-xz.rds", compress = "xz")
saveRDS(plants, "frame-bzip2.rds", compress = "bzip2", version = 2)
saveRDS(plants, "frame-ascii.rds", ascii = TRUE, compress = FALSE)
saveRDS(structure(plants, class = c("tbl_df", "tbl", "data.frame")), "tibble.rds", compress = FALSE)
saveRDS(`rownames<-`(cbind(height, mass), letters[1:6]), "matrix.rds")
saveRDS(list(height = height, mass = mass), "list.rds")
saveRDS(list(seed = 1, result = list(data = plants)), "nested.rds")
saveRDS(height, "vector.rds")
saveRDS(function(x) file.create("ran"), "function.rds")

kinds <- plants
rownames(kinds) <- paste("plant", 1:6)
kinds$count <- c(3L, NA, 5L, 8L, 1L, 2L)
kinds$site <- factor(c("Süd", "Nord", NA, "Süd", "Nord", "Süd"))
kinds$dose <- factor(c(4, 6, 8, 4, 6, 8))
kinds$alive <- c(TRUE, FALSE, NA, TRUE, TRUE, FALSE)
kinds$day <- as.Date("2024-01-31") + c(0:4, NA)
kinds$noon <- as.POSIXct("2024-01-31 12:00", tz = "Europe/Berlin") + 86400 * 0:5
kinds$scaled <- scale(height, 20, 2)
kinds$notes <- I(as.list(1:6))
labelled <- c("haven_labelled_spss", "haven_labelled")
kinds$sex <- structure(c(1, 2, 2, 1, 9, 1), labels = c(male = 1, female = 2, refused = 9), na_values = 9, class = labelled)
kinds$income <- structure(c(10.5, -8, 30, 40, -1, 60), labels = c(unknown = -8), na_range = c(-9, -1), class = labelled)
saveRDS(kinds, "kinds.rds")

set.seed(1)
longer <- seq(0.5, 50)
model <- lm(mass ~ height, plants)
trap <- compiler::cmpfun(function() file.create("ran"))
save(longer, model, plants, trap, .Random.seed, file = "workspace.RData")

# Beside a table, every kind of object that R's format has
plants$down <- 6:1
plants$west <- as.POSIXct("2024-01-31 12:00", tz = "GMT+1") + 0:5
plants$local <- .POSIXct(1706702400 + 0:5)
plants$far <- as.Date("2024-01-31") + c(0:4, 1e7)
plants$bytes <- as.raw(1:6)
plants$codes <- as.character(c(1:5, NA))
fit <- glm(height ~ mass, data = plants)
others <- list(as.raw(1:9), .BaseNamespaceEnv, as.environment("package:stats"), stats::optim, sort(c(2, 1)), new.env())
save(fit, others, plants, file = "objects.RData")
save(fit, others, plants, file = "objects-ascii.RData", ascii = TRUE, compress = TRUE)
