/** A worker that wakes the page. The timers of a tab that has been hidden for a while run only once a minute. */

setInterval(() => postMessage(null), 1000);
