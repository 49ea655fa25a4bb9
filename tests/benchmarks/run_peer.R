# Run one installed R peer on one sample; print "peer,sample,loglik,pieces,seconds".
# Usage: Rscript run_peer.R PEER SAMPLE.csv [REPEATS] [LOGDENSITY_OUT]
a <- commandArgs(TRUE); peer <- a[1]; reps <- if (length(a) > 2) as.integer(a[3]) else 1
suppressWarnings(suppressMessages(library(peer, character.only = TRUE)))
tab <- read.csv(a[2]); n <- nrow(tab)
w <- if ("weight" %in% names(tab)) tab$weight else rep(1, n); w <- w / sum(w)
X <- as.matrix(tab[, names(tab) != "weight", drop = FALSE])
storage.mode(X) <- "double"
key <- apply(X, 1, paste, collapse = ","); first <- !duplicated(key); row <- match(key, key[first])
U <- X[first, , drop = FALSE]; uw <- as.vector(tapply(w, row, sum))
# On one thread, processor time is fair even on a busy computer.
now <- function() if (Sys.getenv("OMP_NUM_THREADS") == "1") sum(proc.time()[1:2]) else as.numeric(Sys.time())
once <- function(seed) {
  set.seed(seed); t0 <- now()
  if (peer == "fmlogcondens") { r <- fmlcd(U, uw); y <- r$logMLE; k <- length(r$bSparse) }
  if (peer == "LogConcDEAD") { r <- mlelcd(U, uw); y <- r$logMLE; k <- NROW(r$triang) }
  if (peer == "logcondens") { o <- order(U); r <- activeSetLogCon(U[o], w = uw[o]); y <- r$phi[order(o)]; k <- sum(r$IsKnot) - 1 }
  list(y = y[row], ll = n * sum(w * y[row]), k = k, t = now() - t0)
}
runs <- lapply(seq_len(reps), once); m <- function(f) median(sapply(runs, `[[`, f))
if (length(a) > 3) writeLines(c("log_density", sprintf("%.6f", runs[[1]]$y)), a[4])
cat(sprintf("%s,%s,%.4f,%d,%.5f\n", peer, sub(".csv", "", basename(a[2]), fixed = TRUE), m("ll"), round(m("k")), m("t")))
