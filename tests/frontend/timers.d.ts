/// <reference types="node" />

// The modules under test are written for the browser, where a timer is a number.
declare global {
  function setTimeout(handler: () => void, delay?: number): number;
}

export {};
