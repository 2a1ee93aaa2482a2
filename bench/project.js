export const APP = "com.example.bench";
export const TEST_PACKAGE = `${APP}.test`;
export const RUNNER = "androidx.test.runner.AndroidJUnitRunner";
export const AM_INSTRUMENT = ["shell", "am", "instrument", "-w", "-r"];
export const COMPONENT = `${TEST_PACKAGE}/${RUNNER}`;
