import { Injectable, signal, type OnDestroy } from '@angular/core';
import { filter, fromEvent, map, retry, switchMap, Observable, ReplaySubject } from 'rxjs';

export interface Notice {
  topic: string;
  text: string;
}

/** Keeps one socket open, and lets components listen to a topic at any time. */
@Injectable({ providedIn: 'root' })
export class NotificationService implements OnDestroy {
  readonly online = signal(false);
  private readonly sockets = new ReplaySubject<WebSocket>(1);
  private readonly connection = this.connect()
    .pipe(retry({ delay: 3000 }))
    .subscribe((socket) => this.sockets.next(socket));

  listen(topic: string): Observable<string> {
    return this.sockets.pipe(
      switchMap((socket) => fromEvent<MessageEvent<string>>(socket, 'message')),
      map(({ data }): Notice => JSON.parse(data)),
      filter((notice) => notice.topic === topic),
      map((notice) => notice.text),
    );
  }

  ngOnDestroy(): void {
    this.connection.unsubscribe();
  }

  private connect(): Observable<WebSocket> {
    return new Observable((subscriber) => {
      const socket = new WebSocket('wss://example.test/notifications');
      socket.onopen = () => {
        this.online.set(true);
        subscriber.next(socket);
      };
      socket.onclose = (event) => {
        this.online.set(false);
        subscriber.error(event);
      };
      return () => {
        socket.onopen = socket.onclose = null;
        socket.close(1000);
      };
    });
  }
}
