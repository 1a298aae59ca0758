//! Internal to httptask: the files it reads and the mistakes it reports.
