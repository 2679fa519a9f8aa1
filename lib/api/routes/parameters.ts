import * as z from 'zod/mini';
import { limits } from '../../contract/limits.js';
import { numeric } from '../http/input.js';

export const wait = numeric(z.number().check(z.gte(0), z.lte(limits.waitSeconds)));
export const pageSize = z.int().check(z.gte(1), z.lte(limits.pageSize));
export const limit = numeric(pageSize);
export const text = z.optional(z.string());
