// The modules under test are written for the browser, where a timer is a number.
declare function setTimeout(handler: () => void, delay?: number): number;
